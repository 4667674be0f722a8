Resources:
  Database:
    Type: AWS::RDS::DBInstance
    DeletionPolicy: Retain
    Properties:
      Engine: postgres
      DBName: sales
      DBInstanceClass: db.t4g.medium
      AllocatedStorage: 100
      MasterUsername: app
      ManageMasterUserPassword: true
  Address:
    Type: AWS::SSM::Parameter
    Properties:
      Type: String
      Value: !GetAtt Database.Endpoint.Address
  Jobs:
    Type: AWS::SQS::Queue
    Properties:
      VisibilityTimeout: 60
